"""A scenario: everything that a run depends on, apart from the plan.

Its keys are in `keys.py` and its days in `timeline.py`. Here it takes the defaults of its preset and country,
and keeps them apart from what was given.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Self

from pydantic import model_validator

from vaxtwin.core.countries import are_installed
from vaxtwin.core.diseases import STUDY
from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.scenario.contacts import DailyContacts
from vaxtwin.scenario.costs import Costs
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.nation import country_defaults, country_of
from vaxtwin.scenario.population import region_of
from vaxtwin.scenario.preset import preset_defaults
from vaxtwin.scenario.timeline import Timeline
from vaxtwin.scenario.travel import Travel
from vaxtwin.scenario.unknown import Unknown


class Scenario(Timeline):
    """The defaults are the base case of Dalgıç et al. 2017, on the built-in city.

    A smaller model has defaults of its own for the `open_keys`. So `Scenario()`, which leaves R0 to the
    model, is not equal to `Scenario(r0=1.6)`, although both show an `r0` of 1.6.
    """

    @model_validator(mode="after")
    def _follows_its_preset(self) -> Self:
        """What was not given takes the preset's or country's default, and still does not count as given."""
        preset, values = self.disease.preset, self.__dict__
        if "r0" not in self.model_fields_set:
            values["r0"] = preset_defaults(preset, "scenario").get("r0", self.r0)
        of_country = self._of_its_country()
        values["costs"] = self.costs.with_defaults(
            {**preset_defaults(preset, "costs"), **of_country["costs"]}
        )
        values["vaccines"] = tuple(
            v.with_defaults(preset_defaults(preset, "vaccines")) for v in self.vaccines
        )
        values["risk_groups"] = self.risk_groups.with_defaults({"high_risk": self.disease.high_risk_share})
        if preset != STUDY and self.contacts is None:
            values["contacts"] = DailyContacts()
            self.__pydantic_fields_set__.discard("contacts")
        if self.contacts is not None:
            values["contacts"] = self.contacts.with_defaults(of_country["contacts"])
        if self.travel is None and (region := region_of(self.population)) and region.areas is None:
            values["travel"] = Travel()
            self.__pydantic_fields_set__.discard("travel")
        if self.today and "delay" not in self.model_fields_set:
            values["delay"] = self.today
        self._check_across_tables()
        return self

    def _of_its_country(self) -> Mapping[str, Mapping[str, object]]:
        """A stored scenario spells these values out, and so opens without the countries' data."""
        try:
            country = country_of(self.population)
        except FieldError:
            if are_installed() or "years_lost" not in self.costs.model_fields_set:
                raise
            country = None
        return country_defaults(country) if country else {"costs": {}, "contacts": {}}

    @property
    def plain(self) -> Self:
        """The scenario with nothing given but its disease and country, whose defaults this one has."""
        region = region_of(self.population)
        if region and region.country:
            with suppress(FieldError):  # A stored scenario may be opened without the countries' data.
                return type(self)(disease=self.disease, population=self.population)
        return type(self)(disease=self.disease)

    def _check_across_tables(self) -> None:
        disease = self.disease
        for key, prior in self.uncertain.items():
            Unknown.of(self, key, prior)
        if self.vaccination and any(vaccine.given for vaccine in self.vaccines):
            raise FieldError(("vaccination",), "cannot stand beside a vaccine's given doses. Keep one.")
        if disease.preset != STUDY and self.costs.case_vaccinated != Costs().case_vaccinated:
            problem = (
                f"belongs to the preset study. Under {disease.preset} a vaccine acts by its efficacies alone."
            )
            raise FieldError(("costs", "case_vaccinated"), problem)
        if self.contacts and disease.household_attack_rate is None:
            raise FieldError(
                ("contacts",), "leaves out the home, so give the disease a household_attack_rate too"
            )
        if self.r0_method == "line" and self.beta is None and (disease.has_periods or self.contacts):
            problem = "FluTE's line is for viral loads and its own contact rates. Choose auto."
            raise FieldError(("r0_method",), problem)

    @classmethod
    def restored(cls, fields: Mapping[str, object], open_keys: Iterable[str] = ()) -> Self:
        """The scenario that had this `model_dump(mode="json")` and these `open_keys`."""
        stored = cls().replace(**fields)
        # Only what differs from the preset counts as given, so that another preset can still take its place.
        disease = stored.disease.apart_from(Disease(preset=stored.disease.preset), "preset")
        usual = stored.replace(disease=disease).plain
        stored = stored.replace(
            disease=disease,
            costs=stored.costs.apart_from(usual.costs),
            risk_groups=stored.risk_groups.apart_from(usual.risk_groups),
            vaccines=tuple(vaccine.apart_from(usual.vaccines[0]) for vaccine in stored.vaccines),
            contacts=stored.contacts and stored.contacts.apart_from(usual.contacts or DailyContacts()),
            travel=None if stored.travel == usual.travel else stored.travel,
        )
        scenario = stored.without(*open_keys, *["contacts"] * (stored.contacts == usual.contacts))
        if scenario.model_dump() != stored.model_dump():
            raise FieldError(("open_keys",), "lists a key as left out, but the scenario gives it a value")
        return scenario

    def replace(self, /, **changes: object) -> Self:
        """A checked copy with other values. A new `r0` sets aside `doubling_days` and `beta`.

        A key that gets a value is no longer uncertain.
        A preset's name as the `disease` keeps those of the disease's keys that were given.
        """
        outranking = (
            ["doubling_days", "beta"] if "r0" in changes else ["beta"] if changes.get("doubling_days") else []
        )
        set_aside: dict[str, object] = {key: None for key in outranking if getattr(self, key) is not None}
        settled = {*outranking, *(key for key, value in changes.items() if value is not None)}
        if not settled.isdisjoint(self.uncertain):
            set_aside["uncertain"] = {key: own for key, own in self.uncertain.items() if key not in settled}
        if isinstance(changes.get("disease"), str):
            changes["disease"] = {"preset": changes["disease"]}
        return super().replace(**set_aside | changes)

    def _says_something(self, key: str) -> bool:
        if key in ("costs", "risk_groups", "vaccines", "contacts", "travel"):
            return getattr(self, key) != getattr(self.plain, key)
        return super()._says_something(key)


def check_scenario(scenario: Scenario | None) -> Scenario:
    """A caller's scenario. None is the base case."""
    if not isinstance(scenario, Scenario | None):
        raise InputError(
            f"scenario: should be a Scenario, but is {scenario!r:.80}. Read a file with load_scenario."
        )
    return Scenario() if scenario is None else scenario

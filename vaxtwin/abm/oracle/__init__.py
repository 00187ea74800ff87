"""The agent model stated plainly: every pair, twice a day. Tests hold the engine to it.

It shares no logic with the engine, only the population, the scenario and a plan's schedule.
"""

"""From census tables to people and groups; contact matrices; networks."""

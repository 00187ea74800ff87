"""Who there is and who meets whom: agents, contact matrices and networks."""

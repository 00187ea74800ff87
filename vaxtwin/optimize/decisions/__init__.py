"""What a decision needs beside the best plan. Each aid gives a tidy table, and is cheap by default."""

"""The general problem: its data, solving, results, witnesses and the labelled Network."""

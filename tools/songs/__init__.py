"""What tools do with a stored song: analyse, commit, render and export it."""

"""Training the planner: corpora, captions, losses and the loop."""

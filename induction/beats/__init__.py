"""The beat tracker: beats, downbeats, tempo and meter."""

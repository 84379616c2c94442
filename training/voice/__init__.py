"""Training the voice network on synthetic singers, mixed over instrumental music."""

"""What every tool stands on: its declaration, its workspace, its result and its job."""

"""Training of the models that induction ships. Only `musicweaver train induction` imports this."""

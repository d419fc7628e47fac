"""Monte Carlo straight from the model graph. It checks the plans, so it shares no evaluation code with them."""

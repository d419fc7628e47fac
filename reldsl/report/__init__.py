"""Results for people: terminal tables, explanations of plans, and the HTML report."""

"""The stock that a site holds, and the size that suits it."""

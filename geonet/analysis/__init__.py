"""Many solves: scenarios, frontiers, sensitivity and the reasons behind a plan."""

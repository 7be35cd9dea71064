"""A planner's desk: the jobs behind the service, in words that name no setting. Not public."""

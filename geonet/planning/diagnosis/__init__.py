"""Why a study has no plan, and the least change that gives it one."""

"""One solve: a study is priced into a problem, and its solution becomes a plan."""

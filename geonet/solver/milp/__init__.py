"""The model of record: a mixed-integer program, solved by HiGHS through OR-Tools."""

"""The two-stage mixed-integer program, solved by HiGHS."""

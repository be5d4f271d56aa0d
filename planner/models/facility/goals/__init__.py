"""The goals besides cost, and the side rules: a service share, least throughputs and option groups."""

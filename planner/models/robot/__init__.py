"""Robot tours: the stacker crane problem (Frederickson, Hecht and Kim 1978), with preemption at stations."""

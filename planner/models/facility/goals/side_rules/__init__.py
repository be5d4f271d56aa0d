"""The least cost under a service share, least throughputs and option groups, on large inputs."""

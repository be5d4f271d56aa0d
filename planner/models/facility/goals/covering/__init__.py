"""Set cover and maximal cover: the goals where only reach matters, and their relaxation elsewhere."""

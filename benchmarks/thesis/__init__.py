"""The thesis's own `claim`, measured on problems from `sampling`."""

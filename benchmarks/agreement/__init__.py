"""Long runs that hold our answers on random problems to another solver, or one method of ours to another."""

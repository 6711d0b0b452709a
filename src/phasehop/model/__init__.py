"""What a system is: oscillators, their network, coupling function and initial state."""

"""What a system is: its parameters, scheme, network, frequencies, coupling function and initial state."""

"""Tables to pictures. Nothing here simulates, or knows where a table came from."""

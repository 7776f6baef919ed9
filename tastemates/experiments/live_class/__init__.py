"""A class as the network: students rate headlines, and the model finds their taste mates."""

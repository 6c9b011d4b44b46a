"""The learners: exact k-NN, TiMBL, maximum entropy, and the learned metric with its memory."""

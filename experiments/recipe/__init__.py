"""The stages that build the bundled model; `experiments.build_model` runs them."""

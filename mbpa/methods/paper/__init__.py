"""The attacher of Van Asch and Daelemans (2009): classifier, baseline, resolver and rules."""

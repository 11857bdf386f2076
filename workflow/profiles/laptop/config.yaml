# One machine that is also in use for other things: waveatlas run CONFIG --profile laptop
cores: 4
resources:
  mem_mb: 6000 # jobs wait for each other rather than make the machine swap
scheduler: greedy
rerun-incomplete: true

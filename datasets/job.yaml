# yaml-language-server: $schema=../job.schema.json
# Run it with "ultrashed job datasets/job.yaml". Paths start at this file's folder.
inputs:
  - "*.png"
output: ../results/job

options:
  emit: [w1, w2, preview]
  connectivity: 4

cuts:
  - name: fine
    alpha: 8
    omega: 32
  - name: coarse
    regions: 20
    outputs: [labels, mean, table]

# Only "ultrashed schedule" reads this: every night at two.
schedule:
  cron: "0 2 * * *"
  timezone: Europe/Paris

# A Prometheus configuration to start from. The alert rules expect the job to be named lvf.

global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: lvf
    # List each server, and not their load balancer.
    static_configs:
      - targets: [lvf1:8080, lvf2:8080]
    # In Kubernetes, use this instead. From another namespace, add lvf's to the name.
    # dns_sd_configs:
    #   - {names: [lvf-servers], type: A, port: 8080}

# lvf on Kubernetes, with a PostgreSQL that you provide. docs/reference/operations.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - servers.yaml
  - services.yaml
  - disruption-budget.yaml

# A change to the settings gives the ConfigMap a new name, which restarts the servers one at a time.
configMapGenerator:
  - name: lvf
    files: [lvf.toml]

# Build docker/Dockerfile, push the image, and name it here.
images:
  - name: lvf
    newName: registry.example/lvf
    newTag: 0.1.0

#!/usr/bin/env bash
# Builds the Kubernetes manifests, has a real API server check them, and runs lvf as they say. No pod is run.
# LVF names the binary. Needs PostgreSQL, openssl, Python 3, and micromamba unless KUBERNETES_BIN names a folder that
# has kustomize, kube-apiserver and etcd.
set -euo pipefail

LVF=$(realpath "${LVF:?name the lvf binary}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [ -z "${KUBERNETES_BIN:-}" ]; then
    micromamba create --yes --quiet --prefix "$work/tools" --channel conda-forge \
        kustomize=5.8 kubernetes-server=1.34 etcd=3.4
    KUBERNETES_BIN=$work/tools/bin
fi
export LVF KUBERNETES_BIN PYTHONDONTWRITEBYTECODE=1
python3 "$(dirname "$0")/service/kubernetes.py"

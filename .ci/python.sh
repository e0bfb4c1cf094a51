# shellcheck shell=bash
# For a check written in Python: enters this folder, and makes an environment unless PYTHON names one.
LVF=$(realpath "${LVF:?name the lvf binary}")
SHARED=$(realpath "${SHARED:?name the folder of test data}")
export LVF SHARED PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")" || exit
if [ -z "${PYTHON:-}" ]; then
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  python3 -m venv "$work"
  "$work/bin/pip" install --quiet --disable-pip-version-check --requirement requirements.txt
  PYTHON=$work/bin/python
fi

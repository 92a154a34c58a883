# Sourced by the scripts that take no options, so that an option never becomes the name of a folder.
# Prints the comment at the head of the script.
usage() { sed -n '2,/^[^#]/s/^# //p' "$0"; }
for argument in "$@"; do
  case $argument in
    -h | --help) usage; exit 0 ;;
    -*) { echo "There is no option $argument."; usage; } >&2; exit 2 ;;
  esac
done

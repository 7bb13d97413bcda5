# shellcheck shell=bash
# What the launchers of a checkout and of an installation share: finding Java, and becoming it.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

fail() {
  echo "holdfast: $*" >&2
  exit 1
}

check_java() {
  local advice="install Java 17 or newer, or set JAVA_HOME to it"
  command -v "$java" >/dev/null || fail "cannot find $java; $advice"
  # Unlike -version, this starts no JVM.
  [[ $("$java" -fullversion 2>&1) =~ version\ \"(1\.)?([0-9]+) ]] || fail "$java does not run; check JAVA_HOME"
  ((BASH_REMATCH[2] >= 17)) || fail "$java is Java ${BASH_REMATCH[2]}; $advice"
}

# In the C locale Java cannot read a file name or an argument that is not ASCII.
use_unicode() {
  case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
    C | POSIX) [[ $OSTYPE != linux* ]] || export LC_ALL=C.UTF-8 ;;
  esac
}

# Takes the installation's directory, then the user's arguments.
become_jvm() {
  local installation=$1
  shift
  # The JVM's own warnings would go to standard output, which may be an export.
  local options=(-Xlog:disable '-Xlog:all=warning,cds*=off:stderr')
  if [[ ${1-} != serve ]]; then
    options+=(-XX:TieredStopAtLevel=1 -XX:-UsePerfData)
    # Naming an archive that is missing would turn the JDK's own off.
    [[ ! -f $installation/client.jsa ]] || options+=(-XX:SharedArchiveFile="$installation/client.jsa")
    # The JVM refuses two collectors.
    [[ "${JAVA_OPTS-} ${JAVA_TOOL_OPTIONS-} ${JDK_JAVA_OPTIONS-}" == *+Use*GC* ]] || options+=(-XX:+UseSerialGC)
  fi
  [[ ! -t 2 ]] || options+=(-Ddev.holdfast.launcher.terminal=true)
  [[ ! -t 1 ]] || options+=(-Ddev.holdfast.launcher.output.terminal=true)

  set -f
  # shellcheck disable=SC2086 # JAVA_OPTS is a list of words.
  exec "$java" "${options[@]}" ${JAVA_OPTS-} -jar "$installation/lib/holdfast-cli.jar" "$@"
}

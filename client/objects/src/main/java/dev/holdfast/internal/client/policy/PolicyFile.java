package dev.holdfast.internal.client.policy;

import dev.holdfast.HoldfastException;
import dev.holdfast.PolicyContext;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.Reader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a policy file, whose rules can only compare properties and name known actions. */
public final class PolicyFile {
  private static final int MOST_CHARACTERS = 1 << 20;

  /** Bounds the patterns, conditions and actions of a rule, since each addition copies the rule. */
  private static final int MOST_PARTS = 100;

  private static final int MOST_RULES = 1_000;

  /** Matches a word. Text copied from a web page has no-break spaces, so they count as spaces. */
  private static final Pattern WORD =
      Pattern.compile("\\G[\\s\\h]*+(?:\"([^\"]*+)\"|([<>!]?=|[<>]|[^\\s\\h\"#<>!=]++))");

  private static final String CURLY_QUOTES = "“”„";
  private static final Pattern TIME = Pattern.compile("([0-9]{1,9})(ms|s|m|h)");

  private final Set<String> actions;
  private final Map<String, PolicyRule> rules = new LinkedHashMap<>();
  private final Set<String> given = new HashSet<>();
  private @Nullable PolicyRule rule;
  private int conditions;
  private int ruleLine;
  private int line;

  private PolicyFile(Set<String> actions) {
    this.actions = actions;
  }

  /** Reads the rules. Throws a {@link HoldfastException} with the line of the first mistake. */
  public static List<PolicyRule> read(Reader text, Set<String> actions) throws IOException {
    PolicyFile file = new PolicyFile(actions);
    try {
      file.readLines(text);
    } catch (HoldfastException e) {
      throw new HoldfastException("line " + file.line + ": " + e.getMessage(), e);
    }
    return List.copyOf(file.rules.values());
  }

  private void readLines(Reader text) throws IOException {
    StringBuilder all = new StringBuilder();
    try {
      char[] buffer = new char[4_096];
      for (int count; all.length() <= MOST_CHARACTERS && (count = text.read(buffer)) >= 0; ) {
        all.append(buffer, 0, count);
      }
    } catch (IOException e) {
      line = (all + " ").lines().toList().size();
      throw new HoldfastException(String.valueOf(e.getMessage()), e);
    }
    for (String each : all.toString().lines().toList()) {
      line++;
      if (all.length() > MOST_CHARACTERS) {
        throw new HoldfastException("a policy file has at most " + MOST_CHARACTERS + " characters");
      }
      List<String> words = words(each);
      if (!words.isEmpty()) {
        take(words.get(0), words.subList(1, words.size()));
      }
    }
    endRule();
  }

  private static List<String> words(String text) {
    List<String> words = new ArrayList<>();
    Matcher word = WORD.matcher(text);
    int end = 0;
    for (; word.find(); end = word.end()) {
      if (word.group(2) != null && CURLY_QUOTES.indexOf(word.group(2).charAt(0)) >= 0) {
        throw new HoldfastException(
            StoreException.quote(word.group(2)) + " starts with a curly quote; use a plain one");
      }
      words.add(Objects.requireNonNullElse(word.group(1), Objects.toString(word.group(2))));
    }
    String rest = text.substring(end).replaceAll("\\h", " ").strip();
    if (!rest.isEmpty() && !rest.startsWith("#")) {
      throw new HoldfastException(
          rest.startsWith("\"")
              ? "a quote is not closed"
              : StoreException.quote(rest) + " makes no sense here");
    }
    return words;
  }

  private void take(String keyword, List<String> rest) {
    if (keyword.equals("rule")) {
      beginRule(only(keyword, rest));
      return;
    }
    PolicyRule current = rule;
    if (current == null) {
      throw new HoldfastException(
          "expected \"rule NAME\" but found " + StoreException.quote(keyword));
    }
    if (rest.isEmpty() && Set.of("on", "when", "do").contains(keyword)) {
      throw new HoldfastException("nothing follows \"" + keyword + "\"");
    }
    rule =
        switch (keyword) {
          case "on" -> withEvents(current, rest);
          case "when" -> withConditions(current, rest);
          case "priority" ->
              current.withPriority(
                  Literals.wholeNumber(once(keyword, rest), -1_000_000, 1_000_000));
          case "settle" -> current.withSettlingTime(time(once(keyword, rest)));
          case "do" -> withAction(current, rest);
          default ->
              throw new HoldfastException(
                  "expected rule, on, when, priority, settle or do, but found "
                      + StoreException.quote(keyword));
        };
  }

  private void beginRule(String name) {
    endRule();
    if (rules.containsKey(name)) {
      throw new HoldfastException(
          "the rule " + StoreException.quote(name) + " is there twice; give each its own name");
    }
    if (rules.size() == MOST_RULES) {
      throw new HoldfastException("a policy file has at most " + MOST_RULES + " rules");
    }
    rule = PolicyRule.named(name);
    ruleLine = line;
    conditions = 0;
    given.clear();
  }

  private void endRule() {
    if (rule != null) {
      int next = line;
      line = ruleLine;
      BuiltInAction.checkEvents(rule);
      if (rule.actions().isEmpty()) {
        throw new HoldfastException(
            "the rule " + StoreException.quote(rule.name()) + " has no \"do\"; is the file cut?");
      }
      rules.put(rule.name(), rule);
      line = next;
    }
  }

  private static PolicyRule withEvents(PolicyRule rule, List<String> patterns) {
    checkCount(rule.events().size() + patterns.size(), "patterns");
    PolicyRule more = rule;
    for (String pattern : patterns) {
      more = more.on(pattern);
    }
    return more;
  }

  private PolicyRule withConditions(PolicyRule current, List<String> words) {
    PolicyRule more = current;
    for (int i = 0; i <= words.size(); i += 4) {
      if (i + 3 > words.size() || (i + 3 < words.size() && !words.get(i + 3).equals("and"))) {
        throw new HoldfastException(
            "a condition is written \"PROPERTY < VALUE\", and several are joined by \"and\"");
      }
      checkCount(++conditions, "conditions");
      // Check now, since a condition is not evaluated while an earlier one of its rule fails.
      BuiltInNames.warnIfMisspelled(words.get(i));
      more =
          more.when(comparison(EventNames.check(words.get(i)), words.get(i + 1), words.get(i + 2)));
    }
    return more;
  }

  private PolicyRule withAction(PolicyRule current, List<String> words) {
    BuiltInAction.check(words, actions);
    checkCount(current.actions().size() + 1, "actions");
    return current.then(words.get(0), words.subList(1, words.size()).toArray(String[]::new));
  }

  private static void checkCount(int count, String parts) {
    if (count > MOST_PARTS) {
      throw new HoldfastException("a rule has at most " + MOST_PARTS + " " + parts);
    }
  }

  private static Predicate<PolicyContext> comparison(
      String property, String operator, String word) {
    Object value = Literals.parse(word);
    if (operator.equals("=") || operator.equals("!=")) {
      return context -> Literals.areEqual(context.get(property), value) == operator.equals("=");
    }
    if (!Set.of("<", "<=", ">", ">=").contains(operator)) {
      throw new HoldfastException(
          "expected =, !=, <, <=, > or >= but found " + StoreException.quote(operator));
    }
    if (!(value instanceof Number number)) {
      throw new HoldfastException(
          "only a number can follow "
              + operator
              + ", and "
              + StoreException.quote(word)
              + " is none");
    }
    double limit = number.doubleValue();
    return context -> {
      double actual = context.number(property);
      return actual == limit
          ? operator.endsWith("=")
          : operator.startsWith("<") ? actual < limit : actual > limit;
    };
  }

  private static Duration time(String word) {
    Matcher time = TIME.matcher(word);
    if (!time.matches()) {
      throw new HoldfastException(
          StoreException.quote(word) + " is not a time such as 500ms, 5s, 2m or 1h");
    }
    long amount = Long.parseLong(time.group(1));
    return switch (time.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "m" -> Duration.ofMinutes(amount);
      default -> Duration.ofHours(amount);
    };
  }

  private String once(String keyword, List<String> rest) {
    if (!given.add(keyword)) {
      throw new HoldfastException("\"" + keyword + "\" is given twice in this rule; keep one");
    }
    return only(keyword, rest);
  }

  private static String only(String keyword, List<String> rest) {
    if (rest.size() != 1) {
      throw new HoldfastException("exactly one word must follow \"" + keyword + "\"");
    }
    return rest.get(0);
  }
}

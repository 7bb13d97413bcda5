package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.HoldfastException;
import dev.holdfast.Policy;
import dev.holdfast.PolicyContext;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.client.policy.PolicyFile;
import dev.holdfast.internal.protocol.file.TextFiles;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.zip.GZIPOutputStream;

/** A policy file as it lies on disk. Rules have no writer, so a file is read in a second form. */
final class PolicyTarget implements Target {
  private static final String RULES =
      """
      # Metered links cost money.
      rule too-expensive
        when link.metered = true and network.bytes > 5000000
        settle 10s
        priority -5
        do on-demand
        do pause-sync
        do fetch-size 50
        do hold mode 1.5
        do advise "Syncing is paused, café"

      rule back
        on network.* sync.done
        when heap.freePercent <= 10.5 and mode != "a b"
        settle 500ms
        do prefetch 200
        do swap-out 50
        do set seen true
        do fire again
        do log back # at last
      """;

  private static final PolicyContext ONES =
      new PolicyContext() {
        @Override
        public Object get(String property) {
          return 1L;
        }

        @Override
        public void set(String property, Object value) {
          throw new AssertionError("a condition changes nothing");
        }

        @Override
        public void fire(String event) {
          throw new AssertionError("a condition changes nothing");
        }
      };

  @Override
  public List<byte[]> seeds() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(RULES.getBytes(StandardCharsets.UTF_8));
    }
    return List.of(
        RULES.getBytes(StandardCharsets.UTF_8),
        ("\ufeff" + RULES.replace("\n", "\r\n")).getBytes(StandardCharsets.UTF_8),
        RULES.getBytes(StandardCharsets.UTF_16),
        RULES.getBytes(StandardCharsets.UTF_16LE),
        "rule a\ndo log b".getBytes(StandardCharsets.UTF_8),
        packed.toByteArray());
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    List<PolicyRule> rules;
    try {
      rules = read(input);
    } catch (HoldfastException e) {
      checkEqual(e.getMessage() + " names its line", e.getMessage().startsWith("line "), true);
      return false;
    } catch (IOException | StoreException e) {
      // From opening the text. Policy.withFile reports both as a HoldfastException.
      return false;
    }
    StringWriter text = new StringWriter();
    TextFiles.open(new ByteArrayInputStream(input)).transferTo(text);
    byte[] resaved = ("\n" + text).replace("\n", "\r\n").getBytes(StandardCharsets.UTF_16);
    checkEqual("in UTF-16 with CRLF", describe(read(resaved)), describe(rules));
    return true;
  }

  private static List<PolicyRule> read(byte[] file) throws IOException {
    return PolicyFile.read(TextFiles.open(new ByteArrayInputStream(file)), Set.of("advise"));
  }

  private static List<Object> describe(List<PolicyRule> rules) {
    Policy policy = Policy.none().withAction("advise", (context, words) -> {});
    List<Object> parts = new ArrayList<>();
    for (PolicyRule rule : rules) {
      // What a file may say, a policy must take.
      policy.withRule(rule);
      parts.addAll(List.of(rule.name(), rule.events(), rule.priority(), rule.settlingTime()));
      parts.addAll(List.of(rule.actions(), rule.condition().test(ONES)));
    }
    return parts;
  }
}

package dev.holdfast.internal.system;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/**
 * The Java blocks of one Markdown page, as one class: the types that they declare are its members,
 * and each block's statements are a method. Not thread-safe.
 */
final class Snippets {
  private static final String IMPORTS =
      "import dev.holdfast.*; import java.io.*; import java.net.URI; import java.nio.file.*;"
          + " import java.time.*; import java.util.*;";
  private static final Pattern TYPE =
      Pattern.compile("@.*|((public|abstract|final|sealed) )*(class|interface|record|enum) .*");

  /** Its number on the page is 0 if it is not from there. */
  private record Line(int number, String text) {}

  private final List<Line> imports = new ArrayList<>(List.of(new Line(0, IMPORTS)));
  private final List<Line> members = new ArrayList<>();
  private int blocks;

  /**
   * @param given the imports and members that the page takes for granted, one a line
   */
  Snippets(List<String> page, List<String> given) {
    given.forEach(text -> (text.startsWith("import ") ? imports : members).add(new Line(0, text)));
    for (int i = 0; i < page.size(); i++) {
      if (page.get(i).strip().startsWith("```java")) {
        List<Line> block = new ArrayList<>();
        int indent = page.get(i).indexOf('`');
        while (!page.get(++i).strip().equals("```")) {
          block.add(new Line(i + 1, page.get(i).isBlank() ? "" : page.get(i).substring(indent)));
        }
        add(block);
      }
    }
  }

  /** Compiles against the class path of the tests, and returns the errors and warnings. */
  List<String> problems(Path scratch) throws IOException {
    List<Line> source = new ArrayList<>(imports);
    source.add(new Line(0, "class Page {"));
    source.addAll(members);
    source.add(new Line(0, "}"));
    Path file = Files.write(scratch.resolve("Page.java"), source.stream().map(Line::text).toList());

    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
    List<String> options =
        List.of("-proc:none", "-Xlint:deprecation,unchecked,rawtypes", "-d", scratch.toString());
    try (StandardJavaFileManager files =
        javac.getStandardFileManager(found, Locale.ROOT, StandardCharsets.UTF_8)) {
      javac.getTask(null, files, found, options, null, files.getJavaFileObjects(file)).call();
    }
    return found.getDiagnostics().stream().map(each -> describe(each, source)).toList();
  }

  private static String describe(Diagnostic<?> problem, List<Line> source) {
    int line = (int) problem.getLineNumber();
    return "line %d: %s"
        .formatted(line < 1 ? 0 : source.get(line - 1).number(), problem.getMessage(Locale.ROOT));
  }

  /** A type starts at the margin, and ends with the first line there that closes a brace. */
  private void add(List<Line> block) {
    List<Line> statements = new ArrayList<>();
    boolean inType = false;
    for (Line line : block) {
      inType |= TYPE.matcher(line.text()).matches();
      (line.text().startsWith("import ") ? imports : inType ? members : statements).add(line);
      inType &= !line.text().matches("(\\S.*)?}\\s*(//.*)?");
    }
    members.add(new Line(0, "void block" + blocks++ + "() throws Exception {"));
    members.addAll(statements);
    members.add(new Line(0, "}"));
  }
}

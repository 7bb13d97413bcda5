package dev.holdfast.internal.sample;

import dev.holdfast.ConflictException;
import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/**
 * {@code POST /NAME} runs a scenario, and answers with its ending and the lines in its workspace.
 * {@code GET} answers with the stored lines, and {@code DELETE} starts an empty page.
 */
@WebServlet("/*")
public class Scenarios extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Inject Holdfast store;
  @Inject Workspace workspace;
  @Inject Editor editor;

  @Override
  protected void doDelete(HttpServletRequest request, HttpServletResponse response) {
    store.write(ws -> ws.setRoot("page", new Page()));
  }

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String stored = store.read(ws -> lines(ws).toString());
    response.getWriter().write(stored);
  }

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String ending = "returned";
    try {
      run(request.getPathInfo().substring(1));
    } catch (IOException | RuntimeException | AssertionError e) {
      ending = e.getClass().getSimpleName();
    }
    response.getWriter().write(ending + " " + lines(workspace));
  }

  private void run(String scenario) throws IOException {
    switch (scenario) {
      case "read" -> lines(workspace);
      case "return" -> add("a");
      case "checked" -> addAndThrow("a");
      case "unchecked" -> addThen("a", ws -> Integer.parseInt("a"));
      case "error" -> addThen("a", ws -> fail());
      case "unstorable" -> add(new Object());
      case "nested" -> addThen("outer", ws -> add("inner"));
      case "outer-throws" -> addThen("outer", ws -> addAndFailAfter("inner"));
      case "inner-caught" -> addThen("outer", ws -> recover());
      case "after-failure" -> recover();
      case "conflict" -> addAgainstRival();
      case "conflict-again" -> repeatAfterConflict();
      case "outside" -> lines(workspace).add("loose");
      case "before" -> {
        lines(workspace).add("loose");
        add("a");
      }
      case "by-hand" -> {
        lines(workspace).add("loose");
        workspace.commit();
      }
      default -> throw new UnsupportedOperationException(scenario);
    }
  }

  private void add(Object line) throws IOException {
    addThen(line, ws -> {});
  }

  private void addThen(Object line, Editor.Edit rest) throws IOException {
    editor.edit(
        ws -> {
          lines(ws).add(line);
          rest.apply(ws);
        });
  }

  private void addAndThrow(String line) throws IOException {
    editor.edit(ws -> addAndFailAfter(line));
  }

  private void addAndFailAfter(String line) throws IOException {
    add(line);
    throw new IOException("on purpose");
  }

  private void recover() throws IOException {
    try {
      addAndThrow("failed");
    } catch (IOException e) {
      add("recovered");
    }
  }

  private void addAgainstRival() throws IOException {
    addThen("mine", ws -> store.write(rival -> lines(rival).add("theirs")));
  }

  private void repeatAfterConflict() throws IOException {
    try {
      addAgainstRival();
    } catch (ConflictException e) {
      add("mine");
    }
  }

  private static void fail() {
    throw new AssertionError("on purpose");
  }

  private static List<Object> lines(Workspace ws) {
    return Objects.requireNonNull(ws.root("page", Page.class)).lines;
  }
}

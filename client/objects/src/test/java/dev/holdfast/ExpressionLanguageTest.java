package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.el.ELProcessor;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** EL, with no set-up, on objects that a reopened store has not fetched. */
class ExpressionLanguageTest {
  @TempDir Path directory;

  @Persistent
  public static class ShownPage {
    public String title = "Home";
    public boolean open = true;
    public int xCoord = 4;
    public Counter visits = new Counter(7);
    public List<ShownPage> links = new ArrayList<>();
    public Map<String, ShownPage> byName = new PersistentMap<>();
    public PackageGadget gadget = new PackageGadget();
  }

  @ParameterizedTest
  @CsvSource({
    "page.title, Home",
    "page.open, true",
    "page.xCoord, 4",
    "page.links[0].title, Home",
    "page.links.size(), 1",
    "page.byName.other.xCoord, 4",
    "page.gadget.width, 1",
    "page.visits, 7",
    "page.visits + 1, 8",
    "page.visits / 2, 3.5",
    "page.visits > 6 and page.visits == 7, true"
  })
  void seesTheStoredValue(String expression, String expected) {
    ShownPage page = new ShownPage();
    page.links.add(new ShownPage());
    page.byName.put("other", new ShownPage());
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> ws.setRoot("page", page));
    }
    try (Holdfast store = Holdfast.open(directory)) {
      String shown =
          store.read(
              ws -> {
                ELProcessor el = new ELProcessor();
                el.defineBean("page", ws.root("page", ShownPage.class));
                return el.getValue(expression, String.class);
              });
      assertThat(shown).isEqualTo(expected);
    }
  }
}

package ${package};

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import jakarta.validation.ConstraintViolationException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InventoryTest {
  @TempDir Path directory;

  @Test
  void keepsAChangedPartAfterTheStoreCloses() {
    try (Holdfast store = open()) {
      store.write(ws -> Inventory.toChange(ws).add("bolt", 10));
      store.write(ws -> Inventory.of(ws).find("bolt").orElseThrow().quantity -= 3);
    }
    try (Holdfast store = open()) {
      assertEquals(7, bolts(store));
    }
  }

  @Test
  void refusesANegativeQuantity() {
    try (Holdfast store = open()) {
      store.write(ws -> Inventory.toChange(ws).add("bolt", 10));

      assertThrows(
          ConstraintViolationException.class,
          () -> store.write(ws -> Inventory.toChange(ws).add("bolt", -11)));

      assertEquals(10, bolts(store));
    }
  }

  private Holdfast open() {
    return Holdfast.open(directory, Options.defaults().withValidation(true));
  }

  private static int bolts(Holdfast store) {
    return store.read(ws -> Inventory.of(ws).find("bolt").orElseThrow().quantity);
  }
}

package ${package};

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import jakarta.validation.ConstraintViolationException;
import java.nio.file.Path;

/** Adds to the stock of a part, and prints the inventory. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    if (arguments.length != 2 || !arguments[1].matches("-?\\d{1,9}")) {
      System.err.println("Give a name and a quantity, such as: bolt 10");
      System.exit(2);
    }
    String name = arguments[0];
    int quantity = Integer.parseInt(arguments[1]);

    Path directory = Path.of("${artifactId}-data");
    try (Holdfast store = Holdfast.open(directory, Options.defaults().withValidation(true))) {
      store.write(ws -> Inventory.toChange(ws).add(name, quantity));
      store
          .read(ws -> Inventory.of(ws).parts().stream().map(Main::describe).toList())
          .forEach(System.out::println);
    } catch (ConstraintViolationException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    }
  }

  private static String describe(Part part) {
    return part.name + ": " + part.quantity;
  }
}

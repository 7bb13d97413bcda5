package ${package};

import dev.holdfast.Persistent;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.PositiveOrZero;

/** Something in stock. A commit that would break a constraint stores nothing. */
@Persistent
public class Part {
  @NotBlank public String name;
  @PositiveOrZero public int quantity;

  public Part(String name, int quantity) {
    this.name = name;
    this.quantity = quantity;
  }
}

package dev.holdfast.internal.sample.platform;

import dev.holdfast.Blob;
import dev.holdfast.Counter;
import dev.holdfast.Persistent;
import jakarta.validation.Valid;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

@Persistent
public class Part {
  /** A commit does not check this group, so a stored part can violate it. */
  public interface Audit {}

  @NotBlank @Unreserved public String name;

  @PositiveOrZero(groups = Audit.class)
  public int quantity;

  @Size(min = 1, groups = Audit.class)
  public List<@Valid Part> parts = new ArrayList<>();

  @PositiveOrZero public Counter stock = new Counter(7);
  int[] bins = {0};
  public @Nullable Blob drawing;

  Part(String name) {
    this.name = name;
  }
}

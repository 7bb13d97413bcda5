package dev.holdfast.internal.sample;

import dev.holdfast.Options;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Produces;

@Dependent
class Tuning {
  @Produces
  Options options() {
    return Options.defaults().withName("tuned sample");
  }
}

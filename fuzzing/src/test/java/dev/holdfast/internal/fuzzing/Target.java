package dev.holdfast.internal.fuzzing;

import java.io.IOException;
import java.util.List;

/** A decoder, with what must hold for any input. */
interface Target {
  /** Inputs that it accepts, the same each time. */
  List<byte[]> seeds() throws IOException;

  /**
   * Returns false if the decoder refuses the input as it is documented to. Whatever this throws is
   * a finding.
   */
  boolean accepts(byte[] input) throws IOException;
}

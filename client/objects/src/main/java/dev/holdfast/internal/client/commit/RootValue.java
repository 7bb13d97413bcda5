package dev.holdfast.internal.client.commit;

import dev.holdfast.Persistent;

/** Holds a root's array or collection, so that a change in place has an owner like any other. */
@Persistent("holdfast.RootValue")
final class RootValue {
  final Object value;

  RootValue(Object value) {
    this.value = value;
  }
}

package dev.holdfast.internal.sample;

import dev.holdfast.Persistent;
import java.util.ArrayList;
import java.util.List;

@Persistent
class Page {
  final List<Object> lines = new ArrayList<>();
}

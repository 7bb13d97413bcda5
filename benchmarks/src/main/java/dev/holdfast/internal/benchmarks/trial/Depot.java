package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Persistent;
import dev.holdfast.internal.benchmarks.contender.Node;
import java.util.ArrayList;
import java.util.List;

/** A large object that gets small changes. */
@Persistent
final class Depot {
  final List<Node> assets = new ArrayList<>();
  long visits;
  String lastNote = "";
  String owner = "";
}

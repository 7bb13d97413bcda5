package dev.holdfast;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A shop whose lobby leads to the lobby of its peer "stock", which it also calls "alias". */
abstract class ShopAndStock {
  final Federation federation = new Federation();
  final Federation.Service shop = federation.add();
  final Federation.Service stock = federation.add();
  Value byName;
  Value byAlias;

  @Persistent
  static class Site {
    String name;
    int visits;
    Site next;
    List<Site> doors = new ArrayList<>();

    Site(String name, Site... doors) {
      this.name = name;
      this.doors.addAll(List.of(doors));
    }

    int visit() {
      return ++visits;
    }

    List<String> doorNames() {
      return doors.stream().map(door -> door.name).toList();
    }
  }

  @Persistent
  static class Crate {
    String label = "";
    Object anything;
    List<Object> things = new ArrayList<>();
    Site[] rooms = {};
    int[] numbers = {1};
  }

  @BeforeEach
  void link() {
    shop.name("stock", stock);
    shop.name("alias", stock);
    stock.write(ws -> ws.setRoot("lobby", new Site("Depot", new Site("Cellar"))));
    shop.write(ws -> ws.setRoot("lobby", new Site("Shop", new Site("Office"))));
    shop.write(ws -> ws.setRoot("crate", new Crate()));
    byName = new Value.PeerRef("stock", stock.rootId("lobby"));
    byAlias = new Value.PeerRef("alias", stock.rootId("lobby"));
    shop.set("lobby", "next", byName);
  }

  @AfterEach
  void close() {
    federation.close();
  }

  Value stored(String root, String field) {
    return shop.fields(shop.rootId(root)).get(field);
  }

  static Object read(Holdfast store, Function<Workspace, Object> work) {
    return store.read(work);
  }

  static Site chain(int length) {
    Site first = null;
    for (int i = length - 1; i >= 0; i--) {
      Site site = new Site(Integer.toString(i));
      site.next = first;
      first = site;
    }
    return first;
  }

  static Site lobby(Workspace ws) {
    return ws.root("lobby", Site.class);
  }

  static Crate crate(Workspace ws) {
    return ws.root("crate", Crate.class);
  }

  @SuppressWarnings("unchecked") // the test has stored it
  static Map<String, Object> map(Workspace ws) {
    return ws.root("map", Map.class);
  }
}

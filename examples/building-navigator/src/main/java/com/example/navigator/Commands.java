package com.example.navigator;

import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Turns a line that the user typed into a call. */
final class Commands {
  private record Command(String words, String argument, String help, UnaryOperator<String> action) {
    String usage() {
      return (words + " " + argument).strip();
    }
  }

  private final List<Command> commands;

  Commands(Navigator navigator) {
    commands =
        List.of(
            plain("look", "show this room and its doors", navigator::look),
            plain("rooms", "list the rooms of this building", navigator::rooms),
            new Command("go", "ROOM", "walk through a door", navigator::go),
            new Command("add room", "NAME", "build a room next to this one", navigator::addRoom),
            new Command("add door", "ROOM", "join this room to another", navigator::addDoor),
            new Command("remove room", "ROOM", "demolish a room", navigator::removeRoom),
            new Command("remove door", "ROOM", "wall up a door", navigator::removeDoor),
            plain("pin", "keep this building for offline use", navigator::pin),
            plain("sync", "exchange changes with the server now", navigator::sync),
            plain("status", "show what waits for the server", navigator::status),
            plain("gc", "collect garbage now", navigator::collectGarbage),
            plain("help", "show this list", this::help));
  }

  String run(String line) {
    String typed = line.strip().replaceAll("\\s+", " ");
    for (Command command : commands) {
      if ((typed + " ").startsWith(command.words() + " ")) {
        String argument = typed.substring(command.words().length()).strip();
        if (argument.isEmpty() != command.argument().isEmpty()) {
          throw new Refusal("Usage: " + command.usage());
        }
        return command.action().apply(argument);
      }
    }
    throw new Refusal("\"" + typed + "\" is no command. Try: help");
  }

  private String help() {
    StringBuilder text = new StringBuilder();
    commands.forEach(each -> text.append("  %-18s%s\n".formatted(each.usage(), each.help())));
    return text + "  quit\nROOM is a door's number, or a room's name or a part of it.";
  }

  private static Command plain(String words, String help, Supplier<String> action) {
    return new Command(words, "", help, none -> action.get());
  }
}

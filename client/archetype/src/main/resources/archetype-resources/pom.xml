## Batch mode ignores the descriptor's pattern, and a failed include is the one way for a template to stop it.
#if ($kind != 'war' && $kind != 'program')
#include(" -Dkind=$kind is unknown. Delete the empty $artifactId/pom.xml, and give -Dkind=war or -Dkind=program")
#end
<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>${groupId}</groupId>
  <artifactId>${artifactId}</artifactId>
  <version>${version}</version>
#if ($kind == 'war')
  <packaging>war</packaging>
#end

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <maven.compiler.release>17</maven.compiler.release>
    <maven.compiler.parameters>true</maven.compiler.parameters>
    <holdfast.version>@project.version@</holdfast.version>
  </properties>

  <dependencies>
#if ($kind == 'war')
    <dependency>
      <groupId>dev.holdfast</groupId>
      <artifactId>holdfast-cdi</artifactId>
      <version>${holdfast.version}</version>
    </dependency>
    <dependency>
      <groupId>jakarta.platform</groupId>
      <artifactId>jakarta.jakartaee-web-api</artifactId>
      <version>10.0.0</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>com.h2database</groupId>
      <artifactId>h2</artifactId>
      <version>2.5.252</version>
      <scope>runtime</scope>
    </dependency>
    <!-- The server has a validator, but the tests need their own. -->
#else
    <dependency>
      <groupId>dev.holdfast</groupId>
      <artifactId>holdfast-client</artifactId>
      <version>${holdfast.version}</version>
    </dependency>
#end
    <dependency>
      <groupId>org.hibernate.validator</groupId>
      <artifactId>hibernate-validator</artifactId>
      <version>8.0.6.Final</version>
#if ($kind == 'war')
      <scope>test</scope>
#end
    </dependency>
    <dependency>
      <groupId>org.glassfish.expressly</groupId>
      <artifactId>expressly</artifactId>
      <version>5.0.0</version>
      <scope>#if ($kind == 'war')test#{else}runtime#end</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>5.14.4</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
#if ($kind == 'war')
    <finalName>${project.artifactId}</finalName>
#end
    <plugins>
      <plugin>
        <groupId>dev.holdfast</groupId>
        <artifactId>holdfast-maven-plugin</artifactId>
        <version>${holdfast.version}</version>
        <executions>
          <execution>
            <?m2e ignore?>
            <goals>
              <goal>enhance</goal>
              <goal>enhance-tests</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <!-- An IDE compiles without the plugin above, so its run configurations use this agent. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.11.0</version>
        <executions>
          <execution>
            <?m2e execute onConfiguration,onIncremental?>
            <id>agent</id>
            <phase>initialize</phase>
            <goals>
              <goal>copy</goal>
            </goals>
            <configuration>
              <artifact>dev.holdfast:holdfast-enhancer:${holdfast.version}</artifact>
              <outputDirectory>${project.build.directory}</outputDirectory>
              <stripVersion>true</stripVersion>
            </configuration>
          </execution>
        </executions>
      </plugin>
#if ($kind == 'program')
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <configuration>
          <mainClass>${package}.Main</mainClass>
          <!-- The embedded storage keeps idle threads until the JVM ends. -->
          <cleanupDaemonThreads>false</cleanupDaemonThreads>
        </configuration>
      </plugin>
#end
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.5.0</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.16.0</version>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.6</version>
      </plugin>
      <plugin>
        <artifactId>maven-#if ($kind == 'war')war#{else}jar#end-plugin</artifactId>
        <version>3.5.1</version>
      </plugin>
    </plugins>
  </build>
#if ($kind == 'war')

  <profiles>
    <!-- "mvn -Prun" builds the WAR and serves it with Payara Micro, on loopback. -->
    <profile>
      <id>run</id>
      <properties>
        <port>8080</port>
      </properties>
      <build>
        <defaultGoal>package dependency:copy@payara exec:exec</defaultGoal>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <id>payara</id>
                <configuration>
                  <artifact>fish.payara.extras:payara-micro:6.2025.1</artifact>
                  <outputDirectory>${project.build.directory}</outputDirectory>
                  <stripVersion>true</stripVersion>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <version>3.6.4</version>
            <configuration>
              <executable>${java.home}/bin/java</executable>
              <commandlineArgs>
                -jar target/payara-micro.jar --nohazelcast --port ${port}
                --prebootcommandfile src/payara/loopback.txt --deploy target/${project.build.finalName}.war
              </commandlineArgs>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
#end
</project>

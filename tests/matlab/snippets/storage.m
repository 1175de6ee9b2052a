%% save 1
a = 1; b = 'x'; save('s1.mat', 'a', 'b'); clear a b; load s1.mat; r = {a, b};
%% save 2
a1 = 1; a2 = 2; b = 3; save s2.mat a*; r = load('s2.mat');
%% save 3
a = 1; b = 2; save s3.mat a b; r = load('s3.mat', 'b');
%% save 4
s.p = 1; s.q = {2}; save('s4.mat', '-struct', 's'); r = orderfields(load('s4.mat'));
%% save 5
a = 1; save s5.mat a; b = 2; save s5.mat b -append; r = load('s5.mat');
%% save 6
a = [1 2; 3 4.5]; save s6.txt a -ascii; r = load('s6.txt');
%% save 7
a = pi; save s7.txt a -ascii -double; load s7.txt; r = s7;
%% save 8
a = 5; save -v7 s8.mat a; a = 6; load s8; r = a;
%% load 1
r = load('absent.mat');
%% save 10
f = @(x) x + 1; save s10.mat f; clear f; load s10.mat; r = f(1);
%% fopen 1
f = fopen('a.txt', 'w'); fprintf(f, '%d\n', 1:2); fclose(f); r = fileread('a.txt');
%% fopen 2
f = fopen('b.txt', 'w'); fprintf(f, 'a'); fclose(f); f = fopen('b.txt', 'a'); fprintf(f, 'b'); fclose(f); r = fileread('b.txt');
%% fopen 3
f = fopen('c.txt', 'w'); fprintf(f, 'a\nb\n'); fclose(f); f = fopen('c.txt'); r = {fgetl(f), fgets(f), fgetl(f), feof(f)}; fclose(f);
%% fopen 4
f = fopen('d.txt', 'w'); fprintf(f, '1 2\n3 4\n'); fclose(f); f = fopen('d.txt'); r = fscanf(f, '%f', [2 Inf]); fclose(f);
%% fopen 5
r = fopen('absent.txt');
%% fclose 1
r = fclose(77);
%% fopen 6
f = fopen('e.txt', 'w'); fprintf(f, '%% note\n1, 2\n\n3 4 %% end\n'); fclose(f); r = load('e.txt');
%% fopen 7
f = fopen('f.txt', 'w'); fprintf(f, '1 2\n3\n'); fclose(f); r = load('f.txt');
%% textscan 1
r = textscan(sprintf('a 1\nb 2\n'), '%s %f');
%% textscan 2
r = textscan(sprintf('h\n1,2\n3,4\n'), '%d %f', 'Delimiter', ',', 'HeaderLines', 1);
%% textscan 3
r = textscan(sprintf('1,,3\n'), '%f%f%*f', 'Delimiter', ',', 'CollectOutput', true);
%% textscan 4
r = textscan('a b c', '%s');
%% csvwrite 1
csvwrite('a.csv', [1 2; 3 4.5]); r = fileread('a.csv');
%% csvwrite 2
csvwrite('b.csv', magic(3)); r = csvread('b.csv', 1, 1);
%% dlmwrite 1
dlmwrite('c.csv', [pi 1], 'delimiter', '\t', 'precision', 3); r = fileread('c.csv');
%% dlmwrite 2
dlmwrite('d.csv', 1:2, ';'); dlmwrite('d.csv', 3:4, '-append', 'delimiter', ';'); r = dlmread('d.csv', ';');
%% dlmwrite 3
dlmwrite('e.csv', magic(4), ' '); r = dlmread('e.csv', ' ', [1 1 2 3]);
%% dlmwrite 4
dlmwrite('f.csv', magic(4)); r = dlmread('f.csv', ',', 'B1..C2');
%% fopen 8
f = fopen('g.csv', 'w'); fprintf(f, '1,,3\n4,5\n'); fclose(f); r = csvread('g.csv');
%% fopen 9
f = fopen('h.csv', 'w'); fprintf(f, 'y,c\n1,2\n3,4\n'); fclose(f); s = importdata('h.csv'); r = {s.data, s.colheaders};
%% dlmwrite 5
dlmwrite('i.txt', magic(3), ' '); r = importdata('i.txt');
%% fullfile 1
r = fullfile('a', 'b/', 'c.m');
%% fullfile 2
r = fullfile('', 'a');
%% fullfile 3
r = fullfile('a', {'b', 'c'});
%% fileparts 1
[a, b, c] = fileparts('/x/y.z/n.tar.gz'); r = {a, b, c};
%% fileparts 2
[a, b] = fileparts('/n'); r = {a, b};
%% mkdir 1
mkdir('m1'); r = [isfolder('m1'), isfile('m1'), isfolder('m0')];
%% mkdir 2
mkdir('m2'); csvwrite('m2/a.csv', 1); csvwrite('m2/b.txt', 1); d = dir('m2/*.csv'); r = {d.name, d.bytes, d.isdir};
%% mkdir 3
mkdir('m3'); d = dir('m3'); r = {d.name};
%% csvwrite 3
csvwrite('j.csv', 1); delete('j.csv'); r = isfile('j.csv');
%% csvwrite 4
csvwrite('k.csv', 4); copyfile('k.csv', 'l.csv'); movefile('l.csv', 'n.csv'); r = [csvread('n.csv'), isfile('l.csv'), isfile('k.csv')];
%% mkdir 4
mkdir('m4'); csvwrite('o.csv', 4); movefile('o.csv', 'm4'); r = csvread('m4/o.csv');
%% mkdir 5
mkdir('m5'); rmdir('m5'); r = isfolder('m5');
